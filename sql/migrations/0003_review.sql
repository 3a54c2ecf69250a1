-- To format 3, which adds the money and the reasons of findings, the weights of the overall change, the roles of
-- factors, accident sizes, expected loss rates, what a load needs to be remembered and undone, the dates, amounts
-- and review of loss runs, the inputs and tables of the indication, the sources of a complement, the trials of auto,
-- final overrides with their history, exposure bases, policies with their premiums, and the record of pruned runs.
-- They are made from their models, and earlier runs and loads have none.
select 1;
