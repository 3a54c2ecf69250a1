-- To format 6, which adds the years and the answers of a finding, the reason for accepting one of a load, and who made
-- each run and load.
select 1;
