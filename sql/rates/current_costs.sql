-- A view of the input `underlying`. A total that is given beside its parts stands for them.
select
    state,
    class_code,
    part,
    pure_premium
from input_underlying
qualify part = 'total' or not bool_or(part = 'total') over (partition by state, class_code)
