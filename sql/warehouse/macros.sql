-- A code as it is compared: without leading zeros if it is all digits. It is `code_identity` of intake/names.py.
create or replace temporary macro code_identity(code) as
if(code like '0%', regexp_replace(code, '^0+([0-9]+)$', '\1'), code)
