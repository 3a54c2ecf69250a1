-- One row per state, part and loaded report of the policy years up to $through: volume-weighted development to the
-- next report. A report of zero losses is a real zero, and stays in the sums. Interpolated losses serve only at a
-- report from which no year develops between two real valuations.
with steps as (
    select
        earlier.state,
        earlier.part,
        earlier.report,
        earlier.losses as earlier_losses,
        later.losses as later_losses,
        coalesce(earlier.interpolated or later.interpolated, false) as is_between,
        count(*) filter (where not (earlier.interpolated or later.interpolated))
            over (partition by earlier.state, earlier.part, earlier.report)
            as real_steps,
        later.report is not null and not (is_between and real_steps > 0) as is_used
    from claim_triangles as earlier
    left join claim_triangles as later
        on
            earlier.linked
            and earlier.state = later.state
            and earlier.part = later.part
            and earlier.policy_year = later.policy_year
            and earlier.report + 1 = later.report
    where earlier.policy_year <= $through
)

select
    state,
    part,
    report,
    count(*) filter (where is_used) as years,
    sum(later_losses) filter (where is_used) / nullif(sum(earlier_losses) filter (where is_used), 0) as observed,
    bool_or(is_used and is_between) as interpolated
from steps
group by state, part, report
