-- To format 2, which adds the inputs and the tables of `rate`. They are made from their models, and no row changes.
select 1;
