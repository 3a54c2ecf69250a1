-- To format 5, which adds the excess ratios, the provisions, and the terms of the indication's credibility.
select 1;
