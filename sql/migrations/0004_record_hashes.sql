-- To format 4, which adds the hashes of a run's settings and record. Earlier runs get theirs as the upgrade ends.
select 1;
