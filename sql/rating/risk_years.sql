-- One row per state, risk and policy year. Expected losses are at each class's expected loss rate, and at the risk's
-- schedule factor, so that the modification charges only for what the schedule has not.
select
    cells.state,
    cells.risk_id,
    cells.policy_year,
    sum(cells.payroll) as payroll,
    coalesce(sum(cells.payroll * rates.class_pure_premium / 100), 0) as at_class_rates,
    max(rates.level) as level,
    coalesce(fsum(cells.payroll * cells.schedule_factor * rates.expected_loss_rate / 100), 0) as expected,
    least(
        coalesce(
            fsum(cells.payroll * cells.schedule_factor * rates.expected_loss_rate / 100 * rates.d_ratio)
            / nullif(expected, 0),
            max(rates.d_ratio)
        ),
        1
    ) as d_ratio,
    max(cells.split_point) as split_point,
    fsum(cells.actual) as actual,
    fsum(cells.primary_losses) as primary_losses,
    fsum(cells.squares) as squares,
    fsum(cells.primary_squares) as primary_squares,
    fsum(cells.excess_squares) as excess_squares
from risk_class_years as cells
left join expected_loss_rates as rates using (state, class_code, policy_year)
group by cells.state, cells.risk_id, cells.policy_year
