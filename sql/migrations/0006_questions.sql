-- To format 6, which adds the years and the answers of a finding, and the reason for accepting one of a load.
select 1;
