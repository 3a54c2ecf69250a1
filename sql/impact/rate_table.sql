-- One row per published state and code that has a proposed rate, a current one or a policy. A merged class takes the
-- proposed rate of its new class. It keeps its own current one, unless it has neither that nor a current loss cost, and
-- so is merged already. A total given beside its parts stands for them.
with given as (
    select
        state,
        class_code,
        part,
        pure_premium,
        false as is_rate
    from input_underlying
    union all
    select
        state,
        class_code,
        part,
        pure_premium,
        true as is_rate
    from named_rates
),

wholes as (
    select
        state,
        class_code,
        is_rate,
        nullif(coalesce(sum(pure_premium) filter (where part = 'total'), sum(pure_premium)), 0) as whole
    from given
    group by state, class_code, is_rate
),

codes as (
    select
        state,
        class_code
    from rates
    union
    select
        state,
        class_code
    from wholes
    union
    select
        state,
        class_code
    from input_policies
    union
    select
        input_classes.state,
        input_classes.class_code
    from input_classes
    inner join rates on input_classes.state = rates.state and input_classes.merged_into = rates.class_code
),

followed as (
    select
        codes.state,
        codes.class_code,
        own.description,
        coalesce(own.merged_into, codes.class_code) as rated_as,
        coalesce(own.exposure_base, 'payroll') as exposure_base
    from codes
    left join input_classes as own using (state, class_code)
    where list_contains($states, codes.state)
),

priced as (
    select
        state,
        class_code,
        max(whole) filter (where not is_rate) as current_cost,
        max(whole) filter (where is_rate) as named_rate
    from wholes
    group by state, class_code
)

select
    followed.*, -- noqa: AM04
    rates.industry_group,
    rates.loss_cost,
    rates.rate,
    coalesce(own.current_cost, taken.current_cost) as current_cost,
    coalesce(own.named_rate, if(own.current_cost is null, taken.named_rate, null)) as named_rate
from followed
left join rates
    on
        followed.state = rates.state
        and followed.rated_as = rates.class_code
        and followed.exposure_base = rates.exposure_base
left join priced as own on followed.state = own.state and followed.class_code = own.class_code
left join priced as taken on rates.state = taken.state and rates.class_code = taken.class_code
