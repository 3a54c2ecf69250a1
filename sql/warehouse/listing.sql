-- A run's claims, made from `claims` under the settings of [claims]. `claim` and `accident` are the ids as they are
-- compared, and `origin` is the row of input.claims. `valuation` counts months from the year 0. In a dated loss run,
-- `report` is the age in months. `indemnity` holds the whole amount of a claim that is not split. The table
-- `renumbered` has the first number of each claim that was given another.
with dated_states as (
    select distinct state from claims
    where valuation_date is not null
),

-- Companies may number their claims alike. One claim that has passed to another company is still one.
shared_numbers as (
    select
        state as its_state,
        claim_identity(claim_id) as its_number
    from claims
    where company is not null
    group by state, its_number
    having
        min(company) <> max(company)
        and (
            count(distinct hash(class_code, policy_year, accident_date)) > 1
            or count(*) > count(distinct hash(report, valuation_date))
        )
),

numbered as not materialized (
    select
        claims.*, -- noqa: AM04
        claim_identity(claims.claim_id)
        || if(shared_numbers.its_number is null, '', ' of ' || coalesce(claims.company, '')) as claim
    from claims
    left join shared_numbers
        on claims.state = shared_numbers.its_state and claim_identity(claims.claim_id) = shared_numbers.its_number
),

placed as not materialized (
    select
        *, -- noqa: AM04
        valuation_date is not null as is_dated,
        -- Claims are cut into the same kind of year as their payroll, if they have the dates for it.
        if(
            valuation_date is not null and age is null and accident_date is not null
            and ($by_accident or list_contains($calendar_states, state)),
            'accident_date',
            year_from
        ) as placed_by,
        case placed_by
            when 'policy_date' then (month_number(policy_date) - $months_to_start) // 12
            when 'accident_date' then (month_number(accident_date) - $months_to_start) // 12
        end as dated_year,
        coalesce(dated_year, policy_year)::bigint as own_year,
        case
            when age is not null then 12 * own_year + $months_to_start + age
            -- A transaction belongs to the month in which it falls.
            when is_dated and $movements then month_number(valuation_date) + 1
            when is_dated then month_number(valuation_date) + round(day(valuation_date) / day(last_day(valuation_date)))
            else 12 * (own_year + report)
        end::bigint as valuation,
        if(
            is_dated,
            coalesce(if(age is null, valuation_date, last_day_before(valuation)) > $valued::date, false),
            state in (select dated_states.state from dated_states)
        ) as is_left_out
    from numbered
    where $company is null or list_contains($company::varchar[], company)
),

spans as (
    select
        state,
        claim,
        count(*) over (partition by state) as claims
    from placed
    where not is_left_out
    group by state, claim
    qualify min(own_year) <> max(own_year)
),

several as (
    select
        placed.state,
        placed.claim,
        arg_max(placed.own_year, (placed.valuation, placed.valuation_date)) as last_year,
        count(distinct [placed.valuation, placed.own_year]) > count(distinct placed.valuation) as is_twice_at_once,
        bool_or(placed.is_dated) as is_dated,
        any_value(spans.claims) as claims
    from placed
    inner join spans on placed.state = spans.state and placed.claim = spans.claim
    where not placed.is_left_out
    group by placed.state, placed.claim
),

-- Where each year numbers its claims afresh, one number in two years is two claims.
movers as (
    select
        state,
        claim,
        last_year
    from several
    qualify
        not is_twice_at_once
        and avg(is_twice_at_once::int) over (partition by state) <= 0.5
        and (is_dated or count(*) over (partition by state) <= 0.1 * claims)
),

given as not materialized (
    select
        placed.* exclude (policy_year, report, claim), -- noqa: AM04
        coalesce(renumbered.first_number, placed.claim) as claim,
        coalesce(movers.last_year, placed.own_year) as policy_year,
        if(
            placed.is_dated,
            placed.valuation - 12 * coalesce(movers.last_year, placed.own_year) - $months_to_start,
            placed.valuation // 12 - coalesce(movers.last_year, placed.own_year)
        ) as report,
        placed.indemnity is not null and placed.medical is not null as is_split,
        placed.paid_indemnity is not null or placed.paid_medical is not null as is_paid_split,
        coalesce($total_has_expenses, false) and not is_split and not is_paid_split as has_expense_in_it, -- noqa: RF02
        coalesce(placed.paid_expense, placed.expense - coalesce(placed.reserve_expense, 0)) as expense_paid,
        case
            when is_split then placed.indemnity + placed.medical
            -- The stated total may be net of the recoveries, or include the expenses. Its pieces then show the losses.
            when placed.recoveries <> 0 or placed.expense <> 0
                then coalesce(
                    coalesce(placed.paid_indemnity + placed.paid_medical, placed.paid)
                    + coalesce(placed.reserve, placed.incurred - placed.paid),
                    placed.incurred
                )
            else placed.incurred
        end - if(has_expense_in_it, coalesce(placed.expense, 0), 0) as loaded
    from placed
    left join movers on placed.state = movers.state and placed.claim = movers.claim and not placed.is_left_out
    left join renumbered
        on
            placed.state = renumbered.state
            and coalesce(movers.last_year, placed.own_year) = renumbered.policy_year
            and placed.claim = renumbered.claim
),

listed as not materialized (
    select
        state,
        class_code,
        policy_year,
        claim_id,
        claim,
        report,
        valuation,
        if(age is null, valuation_date, last_day_before(valuation)) as valuation_date,
        accident_date,
        month_number(accident_date) - 12 * own_year - $months_to_start as accident_month,
        month_number(policy_date) - 12 * own_year - $months_to_start as policy_month,
        coalesce(placed_by in ('accident_date', 'accident_year'), false) as is_by_accident,
        dated_year is null as has_own_year,
        own_year <> policy_year as is_from_other_year,
        injury_type,
        accident_id,
        risk_id,
        cause,
        company,
        status,
        rowid as origin,
        is_left_out,
        is_split or loaded = 0 as has_split,
        is_paid_split or paid = 0 as has_paid_split,
        loaded,
        if(is_split, indemnity, loaded) as given_indemnity,
        if(is_split, medical, 0) as given_medical,
        if(is_paid_split, coalesce(paid_indemnity, 0), paid)
        - if(has_expense_in_it, coalesce(expense_paid, 0), 0) as given_paid_indemnity,
        if(is_paid_split, coalesce(paid_medical, 0), 0 * paid) as given_paid_medical,
        expense,
        expense_paid as paid_expense,
        recoveries
    from given
),

to_date as (
    select * from listed
    where not $movements
    union all
    select
        * replace ( -- noqa: AM04
            sum(given_indemnity) over so_far as given_indemnity,
            sum(given_medical) over so_far as given_medical,
            sum(given_paid_indemnity) over so_far as given_paid_indemnity,
            sum(given_paid_medical) over so_far as given_paid_medical,
            sum(expense) over so_far as expense,
            sum(paid_expense) over so_far as paid_expense,
            sum(recoveries) over so_far as recoveries
        )
    from listed
    where $movements
    window so_far as (partition by state, policy_year, claim, is_left_out order by report, valuation_date)
),

-- Expenses and recoveries go to indemnity and medical pro rata.
counted as (
    select
        * exclude ( -- noqa: AM04
            given_indemnity, given_medical, given_paid_indemnity, given_paid_medical, paid_expense
        ),
        given_indemnity + given_medical as gross,
        if($expenses, coalesce(expense, 0), 0) - if($recoveries, abs(coalesce(recoveries, 0)), 0) as more,
        if($expenses, coalesce(paid_expense, 0), 0) - if($recoveries, abs(coalesce(recoveries, 0)), 0) as more_paid,
        given_indemnity + more * first_share(given_indemnity, given_medical) as indemnity,
        given_medical + more * (1 - first_share(given_indemnity, given_medical)) as medical,
        given_paid_indemnity + more_paid * first_share(given_paid_indemnity, given_paid_medical) as paid_indemnity,
        given_paid_medical + more_paid * (1 - first_share(given_paid_indemnity, given_paid_medical)) as paid_medical,
        case
            when status in ('open', 'reopened', 'closed') then status <> 'closed'
            else gross - given_paid_indemnity - given_paid_medical > 0.005
        end as is_open
    from to_date
),

next_reports as (
    select
        state,
        policy_year,
        report,
        lead(report) over (partition by state, policy_year order by report) as next_of_year
    from given
    where not is_left_out and own_year = policy_year and $vanished in ('drop_open', 'drop_all')
    group by state, policy_year, report
)

select
    counted.* exclude (accident_id, more, more_paid), -- noqa: AM04,RF02
    nullif(code_identity(counted.accident_id), '0') || coalesce(' of ' || counted.company, '') as accident,
    lead(counted.report) over its_reports is null as is_last,
    coalesce(
        lead(counted.report) over its_reports,
        if($vanished = 'drop_all' or coalesce(counted.is_open, true), next_reports.next_of_year, null)
    ) as next_report,
    lead(counted.report) over its_reports = counted.report
    and coalesce(lead(counted.valuation_date) over its_reports = counted.valuation_date, true) as is_repeated,
    lag(counted.report) over its_reports is null as is_new,
    counted.indemnity + counted.medical
    - coalesce(lag(counted.indemnity + counted.medical) over its_reports, 0) as movement,
    is_new
    or lag(counted.indemnity) over its_reports <> counted.indemnity
    or lag(counted.medical) over its_reports <> counted.medical as has_moved,
    coalesce(lag(counted.is_open) over its_reports, false) as was_open,
    coalesce(
        bool_or(counted.status = 'reopened') over its_reports
        or (counted.status = 'open' and bool_or(counted.status = 'closed') over its_reports),
        false
    ) as is_reopened,
    coalesce(
        first(counted.accident_date) over its_reports <> counted.accident_date,
        first(counted.class_code) over its_reports <> counted.class_code
    ) as is_unlike_at_first,
    max(counted.loaded) over its_reports as peak
from counted
left join next_reports
    on
        counted.state = next_reports.state
        and counted.policy_year = next_reports.policy_year
        and counted.report = next_reports.report
window
    its_reports as (
        partition by counted.state, counted.policy_year, counted.claim, counted.is_left_out
        order by counted.report, counted.valuation_date
    )
order by counted.state, counted.policy_year, counted.claim_id, counted.report, counted.valuation_date, counted.claim
