-- One row per state, pair of rate sets, class, coverage and part that Table B takes.
-- Peters (1941, section F) takes the classes of low credibility, where two sets differ most, less those with no
-- credibility in any part. Where that leaves too few with a finite x in both sets, all classes are taken.
with paired as (
    select
        one.state,
        pairs.rate_set_1,
        pairs.rate_set_2,
        one.class_code,
        one.coverage,
        one.part,
        one.x as x_1,
        other.x as x_2,
        one.band = 'low' and coalesce(max(one.credibility) over whole_class, 0) > 0 as is_low
    from pairs
    inner join deviations as one on pairs.rate_set_1 = one.rate_set
    inner join deviations as other
        on
            pairs.rate_set_2 = other.rate_set
            and one.state = other.state
            and one.class_code = other.class_code
            and one.coverage = other.coverage
            and one.part = other.part
    window whole_class as (partition by one.state, pairs.rate_set_1, pairs.rate_set_2, one.class_code)
)

select
    state,
    rate_set_1,
    rate_set_2,
    class_code,
    coverage,
    part,
    x_1,
    x_2,
    if(
        $classes = 'low'
        and count(x_1 + x_2) filter (where is_low) over whole_part >= greatest($min_classes, 1),
        'low',
        'all'
    ) as selection
from paired
window whole_part as (partition by state, rate_set_1, rate_set_2, part)
qualify is_low or selection = 'all'
