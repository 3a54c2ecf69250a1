-- One row per state, rated class, part and source.
-- Matches loaded pure premiums to the experience. A total is split by the state's losses in each part, and
-- parts are added up where the experience has only a total, if the class has them all. Where a class that is merged
-- has a value, its new class takes the payroll-weighted mean of its members, itself included.
with loaded as (
    select
        'national' as source,
        state,
        class_code,
        part,
        pure_premium
    from input_national
    union all
    select
        'underlying' as source,
        state,
        class_code,
        part,
        pure_premium
    from input_underlying
),

members as (
    select
        state,
        class_code,
        loaded_class,
        part,
        sum(payroll) as payroll,
        sum(losses) as losses
    from class_years
    where policy_year between $first_year and $through
    group by state, class_code, loaded_class, part
),

shares as (
    select
        state,
        part,
        greatest(sum(losses), 0) / nullif(sum(greatest(sum(losses), 0)) over (partition by state), 0) as share
    from members
    group by state, part
),

part_counts as (
    select
        source,
        state,
        count(distinct part) filter (where part <> 'total') as parts
    from loaded
    group by source, state
),

by_part as (
    select
        loaded.source,
        loaded.state,
        loaded.class_code,
        shares.part,
        case
            when loaded.part = shares.part then 'as loaded'
            when loaded.part = 'total' then 'split'
            else 'summed'
        end as basis,
        sum(loaded.pure_premium * if(basis = 'split', coalesce(shares.share, 0), 1)) as pure_premium
    from loaded
    inner join shares
        on loaded.state = shares.state and (loaded.part = shares.part or 'total' in (loaded.part, shares.part))
    inner join part_counts on loaded.source = part_counts.source and loaded.state = part_counts.state
    group by loaded.source, loaded.state, loaded.class_code, shares.part, basis
    having basis <> 'summed' or count(*) = max(part_counts.parts)
    qualify
        row_number() over (partition by loaded.source, loaded.state, loaded.class_code, shares.part order by basis)
        = 1
),

candidates as (
    select
        by_part.source,
        by_part.state,
        by_part.class_code,
        by_part.part,
        by_part.pure_premium,
        by_part.basis
    from by_part
    semi join members
        on by_part.state = members.state and by_part.class_code = members.class_code and by_part.part = members.part
    union all
    select
        sources.source,
        members.state,
        members.class_code,
        members.part,
        sum(members.payroll * coalesce(own.pure_premium, rated.pure_premium)) / sum(members.payroll) as pure_premium,
        'merged' as basis
    from members
    cross join (values ('national'), ('underlying')) as sources (source)
    left join by_part as own
        on
            sources.source = own.source
            and members.state = own.state
            and members.loaded_class = own.class_code
            and members.part = own.part
    left join by_part as rated
        on
            sources.source = rated.source
            and members.state = rated.state
            and members.class_code = rated.class_code
            and members.part = rated.part
    where members.payroll > 0 and coalesce(own.pure_premium, rated.pure_premium) is not null
    group by sources.source, members.state, members.class_code, members.part
    having bool_or(own.class_code <> members.class_code)
)

select
    state,
    class_code,
    part,
    source,
    pure_premium,
    basis
from candidates
qualify row_number() over (partition by state, class_code, part, source order by basis <> 'merged') = 1
