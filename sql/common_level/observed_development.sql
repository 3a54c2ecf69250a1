-- One row per state, part and loaded report of the policy years up to $through: volume-weighted development to the
-- next report. A report of zero losses is a real zero, and stays in the sums.
select
    earlier.state,
    earlier.part,
    earlier.report,
    count(later.report) as years,
    sum(later.losses) / nullif(sum(earlier.losses) filter (where earlier.linked), 0) as observed
from claim_triangles as earlier
left join claim_triangles as later
    on
        earlier.linked
        and earlier.state = later.state
        and earlier.part = later.part
        and earlier.policy_year = later.policy_year
        and earlier.report + 1 = later.report
where earlier.policy_year <= $through
group by earlier.state, earlier.part, earlier.report
