-- The rows of `given`, with the years, dates and amounts that follow from their others, and the `fault` of any that is
-- at odds with itself. $held names the columns that the source has values in: there, a blank piece may be zero.
with pieces as (
    select
        *, -- noqa: AM04
        paid_plus_reserve(paid_indemnity, reserve_indemnity, $held, 'indemnity') as its_indemnity,
        paid_plus_reserve(paid_medical, reserve_medical, $held, 'medical') as its_medical,
        coalesce(expense, paid_expense + reserve_expense, paid_expense, reserve_expense) as its_expense,
        coalesce(paid, both_parts(paid_indemnity, paid_medical, $held, 'paid')) as its_paid,
        coalesce(reserve, both_parts(reserve_indemnity, reserve_medical, $held, 'reserve')) as its_reserve,
        coalesce(policy_year::bigint, year(policy_date), year(accident_date)) as its_year
    from given
),

amounts as (
    select
        *, -- noqa: AM04
        coalesce(
            incurred,
            its_paid + its_reserve,
            if(list_has_any($held, ['reserve', 'reserve_indemnity', 'reserve_medical']), its_paid, null),
            if(list_has_any($held, ['paid', 'paid_indemnity', 'paid_medical']), its_reserve, null)
        ) as whole,
        coalesce(
            indemnity,
            its_indemnity,
            if(
                list_has_any($held, ['indemnity', 'reserve_indemnity'])
                and (
                    adds_up(whole, coalesce(medical, its_medical, 0), its_expense, recoveries, $slack)
                    or (
                        whole is null and coalesce(medical, its_medical) is not null
                        and (injury_type is null or list_contains($medical_only, injury_type))
                    )
                ),
                0,
                null
            )
        ) as whole_indemnity,
        coalesce(
            medical,
            its_medical,
            if(
                list_has_any($held, ['medical', 'reserve_medical'])
                and adds_up(whole, whole_indemnity, its_expense, recoveries, $slack),
                0,
                null
            )
        ) as whole_medical
    from pieces
),

completed as (
    select
        *, -- noqa: AM04
        coalesce(
            valuation_date,
            if(its_year between 1 and 9000, make_date(its_year, 1, 1) + to_months(age::int) - interval 1 day, null)
        )::date as valued,
        case
            when its_year is null then 'no_year'
            when age is not null and valued is null then 'no_calendar'
            when valued is null and list_has_any($held, ['valuation_date', 'age']) then 'no_valuation'
            when valuation_date < accident_date then 'before_accident'
            when whole is null and whole_indemnity is null and whole_medical is null then 'no_amount'
            when whole is null and whole_indemnity is null then 'no_indemnity'
            when whole is null and whole_medical is null then 'no_medical'
            when
                injury_type is null and whole_indemnity <> 0 and whole_medical is not null
                and list_contains($held, 'injury_type')
                then 'no_injury_type'
            when
                whole_indemnity is null and whole >= 0 and whole_medical > whole + abs(coalesce(recoveries, 0)) + $slack
                then 'medical_exceeds'
            when not adds_up(indemnity, its_indemnity, 0, recoveries, $slack) then 'indemnity_differs'
            when not adds_up(medical, its_medical, 0, recoveries, $slack) then 'medical_differs'
            when not adds_up(paid, paid_indemnity + paid_medical, paid_expense, recoveries, $slack) then 'paid_differs'
            when not adds_up(incurred, its_paid + its_reserve, its_expense, recoveries, $slack) then 'incurred_differs'
            when
                not adds_up(
                    whole,
                    if(
                        list_has_all($held, ['indemnity', 'medical']),
                        coalesce(whole_indemnity + whole_medical, whole_indemnity, whole_medical),
                        whole_indemnity + whole_medical
                    ),
                    its_expense,
                    recoveries,
                    $slack
                )
                then 'parts_differ'
        end as fault
    from amounts
)

select
    its_year as policy_year,
    valued as valuation_date,
    case
        when policy_year is not null then year_from
        when policy_date is not null then 'policy_date'
        else 'accident_date'
    end as year_from,
    plain_status(status) as status,
    whole_indemnity as indemnity,
    whole_medical as medical,
    whole as incurred,
    coalesce(its_paid, whole - its_reserve) as paid,
    its_expense as expense,
    * exclude ( -- noqa: AM04
        policy_year, valuation_date, year_from, status, indemnity, medical, incurred, paid, expense
    )
from completed
