-- To format 8, which adds approvals, the classes' bridges, link ratios that are struck out, the tables of `monitor`,
-- and the answers that are kept of a large claim listing.
select 1;
