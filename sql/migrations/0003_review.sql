-- To format 3, which adds the money and the reasons of findings, the weights of the overall change, the roles of
-- factors, accident sizes and expected loss rates. They are made from their models, and earlier runs have none.
select 1;
