-- One row per state, class and part: the loss cost, split over the parts in proportion to the selected pure premiums.
-- A class that is selected at 0 but held up by a limit is split as the state's selected losses are.
with shares as (
    select
        state,
        part,
        sum(payroll * selected) / nullif(sum(sum(payroll * selected)) over (partition by state), 0) as share
    from pure_premiums
    group by state, part
)

select
    premiums.state,
    premiums.class_code,
    premiums.part,
    rates.loss_cost * coalesce(
        premiums.selected / nullif(sum(premiums.selected) over (partition by premiums.state, premiums.class_code), 0),
        shares.share,
        0
    ) as pure_premium
from pure_premiums as premiums
inner join rates using (state, class_code)
inner join shares on premiums.state = shares.state and premiums.part = shares.part
