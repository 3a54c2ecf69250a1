-- One row per state, rate set, test year, class and part.
-- Bands come from the first of the two sets that is a run. Where either set, or the experience, has only a
-- total, both sets are tested on their totals, and a class that lacks a part has none. `seen_through` is the last year
-- behind any adopted loss costs that a run used.
with offered as (
    select
        state,
        rate_set,
        class_code,
        part,
        selected as pure_premium,
        credibility,
        first_year,
        fitted_through,
        seen_through
    from run_rates
    union all by name
    select
        loaded.state,
        loaded.rate_set,
        loaded.class_code,
        loaded.part,
        loaded.pure_premium
    from input_rates as loaded
    anti join run_rates on loaded.rate_set = run_rates.rate_set
    where loaded.rate_set in ($rate_set_1, $rate_set_2)
),

on_total as (
    select state
    from offered
    group by state, rate_set
    having bool_and(part = 'total')
    union distinct
    select state
    from class_years
    where part = 'total'
),

named as (
    select
        state,
        rate_set,
        list(distinct part) filter (where part <> 'total') as parts
    from offered
    group by state, rate_set
),

experience as (
    select
        state,
        list(distinct part) filter (where part <> 'total') as parts
    from class_years
    group by state
),

part_counts as (
    select
        named.state,
        named.rate_set,
        len(list_distinct(list_concat(named.parts, experience.parts))) as parts
    from named
    inner join experience using (state)
),

rates as (
    select
        offered.state,
        offered.rate_set,
        offered.class_code,
        if(on_total.state is null, offered.part, 'total') as tested_part,
        -- A total that is given beside its parts stands for them.
        coalesce(
            sum(offered.pure_premium) filter (where offered.part = 'total'), sum(offered.pure_premium)
        ) as pure_premium,
        if(
            count(*) > 1 and sum(offered.pure_premium) > 0,
            sum(offered.credibility * offered.pure_premium) / sum(offered.pure_premium),
            min(offered.credibility)
        ) as credibility,
        min(offered.first_year) as first_year,
        min(offered.fitted_through) as fitted_through,
        min(offered.seen_through) as seen_through
    from offered
    left join on_total using (state)
    inner join part_counts on offered.state = part_counts.state and offered.rate_set = part_counts.rate_set
    group by offered.state, offered.rate_set, offered.class_code, tested_part
    having tested_part <> 'total' or bool_or(offered.part = 'total') or count(*) = max(part_counts.parts)
),

bands as (
    select
        state,
        class_code,
        tested_part,
        credibility
    from rates
    where credibility is not null
    qualify rank() over (order by rate_set = $rate_set_2) = 1
)

select
    rates.state,
    rates.rate_set,
    tests.test_year,
    rates.class_code,
    rates.tested_part as part,
    rates.fitted_through,
    rates.pure_premium,
    bands.credibility,
    coalesce(
        tests.test_year between rates.first_year and rates.fitted_through or tests.test_year <= rates.seen_through,
        false
    ) as in_sample
from rates
inner join tests using (state)
left join bands
    on rates.state = bands.state and rates.class_code = bands.class_code and rates.tested_part = bands.tested_part
