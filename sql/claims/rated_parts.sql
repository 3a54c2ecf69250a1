-- A view, with one row per state and part that its claims give.
select
    state,
    unnest(string_split(parts, ', ')) as part
from claim_basis
