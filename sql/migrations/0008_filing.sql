-- To format 8, which adds approvals, the classes' bridges, link ratios that are struck out, and the tables of `monitor`.
select 1;
