-- To format 1, from a warehouse that has no format version. Its pure premiums gave the weight Z to the indication.
update result.formula_pure_premiums set own_experience = indicated
where own_experience is null;

update result.pure_premiums set own_experience = indicated
where own_experience is null;
