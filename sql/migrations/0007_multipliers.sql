-- To format 7, which adds companies, editions of loss costs, expenses, the whole premium algorithm, and the tables of
-- `lcm`.
select 1;
