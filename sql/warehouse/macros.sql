-- A code as it is compared: without leading zeros if it is all digits. It is `code_identity` of book/names.py.
create or replace temporary macro code_identity(code) as
if(code like '0%', regexp_replace(code, '^0+([0-9]+)$', '\1'), code);

create or replace temporary macro claim_identity(code) as upper(code_identity(code));

-- A status in our words, or as it is written. The digits are those of the statistical plan.
create or replace temporary macro plain_status(status) as
case
    when lower(status) in ('open', 'closed', 'reopened') then lower(status)
    when lower(status) in ('o', 'op', 'opn', '0', 'a', 'active', 'p', 'pend', 'pending', 'opened') then 'open'
    when lower(status) in ('c', 'cl', 'cls', 'clsd', '1', 'f', 'final', 'rc', 'settled', 'cwp', 'cnp') then 'closed'
    when regexp_matches(status, '(?i)^(re[- ]?)?clos') then 'closed'
    when regexp_matches(status, '(?i)^(re[- ]?op|(r|ro|r/o|2)$)') then 'reopened'
    when regexp_matches(status, '(?i)^open') then 'open'
    else status
end;

-- Of two amounts, one may be blank for zero if the source has values in both columns. `held` names those.
create or replace temporary macro sum_of(one, other, both_held) as
coalesce(one + other, if(both_held, coalesce(one, other), null));

create or replace temporary macro paid_plus_reserve(paid, reserve, held, part) as
sum_of(paid, reserve, list_has_all(held, ['paid_' || part, 'reserve_' || part]));

create or replace temporary macro both_parts(indemnity, medical, held, measure) as
sum_of(indemnity, medical, list_has_all(held, [measure || '_indemnity', measure || '_medical']));

-- Whether a total is the sum of its pieces, with or without the expenses and the recoveries. NULL if one is missing.
create or replace temporary macro adds_up(total, pieces, expense, recoveries, slack) as
if(
    total is null or pieces is null,
    null,
    least(
        abs(total - pieces),
        abs(total - pieces - expense),
        abs(total - pieces + abs(recoveries)),
        abs(total - pieces - expense + abs(recoveries))
    ) <= slack
);

-- The band of an amount in claim_sizes and accident_sizes. There are 20 bands to each tenfold step.
create or replace temporary macro size_band(amount) as
if(amount > 0, floor(20 * log10(greatest(amount, 1e-300))), -9999);

-- The whole months from the start of the year 0 to the month of a date, and back from such a count to a date.
create or replace temporary macro month_number(day) as 12 * year(day) + month(day) - 1;

create or replace temporary macro last_day_before(months) as make_date(months // 12, months % 12 + 1, 1) - 1;

-- Indemnity's share of a claim. A claim with no losses is taken as medical.
create or replace temporary macro first_share(indemnity, medical) as
if(indemnity > 0, indemnity / (indemnity + greatest(medical, 0)), 0);
