-- A code as it is compared: without leading zeros if it is all digits. It is `code_identity` of intake/names.py.
create or replace temporary macro code_identity(code) as
if(code like '0%', regexp_replace(code, '^0+([0-9]+)$', '\1'), code);

-- The band of an amount in claim_sizes and accident_sizes. There are 20 bands to each tenfold step.
create or replace temporary macro size_band(amount) as
if(amount > 0, floor(20 * log10(greatest(amount, 1e-300))), -9999)
