"""What the user docs of the latest release show, and so what a program may rely on. Add to it with each release.

The tests of the kept warehouses hold the views to their columns.
"""

import importlib

from helpers import ROOT, every_command

from ratewright.settings.model import setting_names

COMMANDS = """
    ui: --config --demo --port --no-browser --db --wait;
    demo: --db --config --name --direct --wait;
    init: --db --wait;
    load: --map --ignore --name --sheet --table --encoding --delimiter --decimal --dates --header-row --no-total-row
        --sum --set --scale --columns --all-sheets --empty-is-zero --incremental --cumulative --append --replace
        --accept --no-memory --dry-run --db --wait --format;
    loads: --db --wait --format;
    unload: --db --wait;
    run: --state --through --years --method --against --coverage --preview --strict --db --config --name --direct
        --dask --wait --format;
    indicate: --state --through --years --preview --strict --db --config --name --direct --wait --format;
    lcm: --state --through --years --preview --strict --db --config --name --direct --wait --format;
    compare: --year --state --db --config --name --direct --dask --wait --format;
    backtest: --method --from --through --years --state --db --config --name --direct --dask --wait --format;
    report: --out --state --overwrite --db --wait --direct;
    filing: --out --against --state --identify --db --wait --direct;
    monitor: --state --level --age --at-ultimate --payroll --out --strict --db --name --direct --wait --format;
    query: --db --wait --format --out --overwrite;
    runs: --db --wait --format;
    audit: --db --wait --format;
    explain: --run --state --arithmetic --db --wait --format;
    diff: --top --db --wait --format;
    verify: --db --wait --direct;
    approve: --comment --by --db --wait;
    adopt: --db --wait --direct;
    backup: --out --overwrite --db --wait;
    restore: --with-log --db --wait;
    prune: --yes --db --wait;
    serve: --cron --timezone --inbox --reports --monitor --port --db --config --name --wait --once --direct;
    override set: --pure-premium --reason --part --state --final --no-final --author --db --wait;
    override clear: --part --state --author --db --wait;
    override list: --db --wait --format;
    rate prospective: --amended --state --db --config --name --direct --wait --strict;
    rate schedule: --state --db --config --name --direct --wait --strict;
    rate experience: --through --state --db --config --name --direct --wait --strict;
    rate excess: --state --db --config --name --direct --wait --strict;
    calc dependability: --frequency --tolerance --probability --exposure --wage --share --db --format;
    calc range: --claims --cv --sizes --column --skewness --probability --db --format;
    calc count-range: --claims --probability --db --format;
    calc average-range: --number --claims --cv --sizes --column --skewness --probability --db --format;
    calc tables: --cv --skewness --db --format;
    calc moments: --number --population --claims --cv --sizes --column --skewness --db --format;
    calc excess: --entry-ratio --claims --cv --sizes --losses --column --skewness --db --format;
    calc elimination: --deductible --mean --cv --sizes --column --db --format;
    calc fit: --column --db --format;
    calc chance: --size --actual --expected --db --format;"""
SETTINGS = """
    top: name state coverage company through years method against selection strict accepted reasons standards
        credibility claims experience factors development trend national rate_level rates premium bureau companies
        test chance backtest law amended_law annuities schedule experience_rating excess states;
    credibility: steps serious_cases death_and_permanent_total_cost claims medical_share power;
    claims: prefer injury_types serious_above death_and_permanent_total claim_limit accident_limit valued year_start
        year_named_by year_basis amounts total_has_expenses expenses recoveries vanished parts;
    experience: same_class without_payroll latest_payroll pool_coverages;
    factors: roles;
    development: tail tail_age selected at_ultimate basis first_age average last struck other;
    trend: annual historical payroll effective_date;
    national: exclude_own_state;
    rate_level: basis premium later_changes term lae fixed_expense variable_expense profit expense_base expected_mod
        method selections expected_loss_ratio credibility prior_error full_credibility confidence trend_error
        loss_deviation current_multiplier;
    rates: change weights swing expense_ratio decimals;
    premium: expense_constant minimum discount minimum_multiplier minimum_cap increased_limits waivers
        deductible_credits terrorism catastrophe current_rates current;
    bureau: current proposed successors change complement;
    test: level high_credibility zero_rate_share histogram_width classes min_classes max_correlation seed;
    chance: tolerance probability default_cv trials;
    backtest: method from;
    law: wage_share weekly_minimum weekly_maximum waiting_days retroactive_days temporary_weeks permanent_weeks
        death_weeks spouse_share child_share dependants_share child_until_age burial medical_allowance
        serious_degree;
    annuities: interest extra_mortality table_year;
    schedule: formula limit catastrophe_susceptibility;
    experience_rating: plan years loss_limit split_point ballast weight expected_loss_rates d_ratios least_expected
        largest_modification medical_only_reduction remove_off_balance;
    excess: entry_ratios expected_claims deductibles;
    amended_law: wage_share weekly_minimum weekly_maximum waiting_days retroactive_days temporary_weeks
        permanent_weeks death_weeks spouse_share child_share dependants_share child_until_age burial
        medical_allowance serious_degree;"""
VIEWS = """
    accident_sizes adjustment_factors annuities backtest_lift backtest_methods backtest_predictions backtest_scores
    book_years bureau_costs casualty_costs cause_shares chance_variances claim_basis claim_experience
    claim_reconciliation claim_sizes claim_triangles class_bridge class_deviances class_list class_rates
    class_significance class_years company_books company_changes company_impact company_impact_summary
    company_modifications company_rates company_years comparison_report complement_sources conversion_factors
    credibility_report dependability_report development_factors deviation_histograms deviations editions
    elimination_ratios equivalent_standards excess_ratios expected_claims expected_excess expected_loss_rates
    expected_losses expense_ratios experience_constants experience_modifications experience_quintiles
    experience_sources factor_roles formula_pure_premiums impact impact_steps impact_summary indications
    injury_types latest_amounts law_amendment_factors levelled_experience loaded_pure_premiums loss_levels
    loss_run_review loss_run_triangles loss_triangles method_constants method_trials monitoring monitoring_emergence
    monitoring_totals multipliers national_pure_premiums normality_report paid_patterns paired_deviations
    part_correlations premium_levels prospective_benefits prospective_pure_premiums provisions pure_premiums
    rate_level rate_level_factors rate_level_losses rate_level_sensitivity rate_level_sources rate_level_years
    rate_table rates risk_class_years risk_excess_ratios risk_premiums risk_years schedule_causes schedule_rates
    significance_report standards tested_experience tested_rates trend_fits trend_points triangle_factors ultimates
    year_factors year_weights"""
PYTHON = """
    flows: load loads unload revise indicate compare backtest rate audit explain diff verify adopt set_override
        clear_override list_overrides report filing prune demo initialise RunResult InputError CheckError BusyError
        lcm monitor bridge approve backup restore Session QuestionError;
    flows.schedule.firing: fire_once;
    flows.schedule.flow: scheduled_revision;
    actuarial.synthetic: synthetic_book;"""


def pairs(text):
    entries = [entry.split(":") for entry in text.split(";")[:-1]]
    return {(owner.strip(), name) for owner, names in entries for name in names.split()}


def test_all_that_the_user_docs_show_is_still_there(bench):
    flags = {
        (" ".join(path), flag)
        for path, command in every_command()
        for option in command.params
        for flag in (*option.opts, *option.secondary_opts)
    }
    assert pairs(COMMANDS) <= flags
    assert {f"{section}.{name}".removeprefix("top.") for section, name in pairs(SETTINGS)} <= set(setting_names())
    views = bench.sql("select view_name from duckdb_views() where schema_name = 'latest'")["view_name"]
    assert set(VIEWS.split()) <= set(views)
    quick_start = (ROOT / "docs/guides/quick-start.md").read_text()
    for module, name in pairs(PYTHON):
        assert callable(getattr(importlib.import_module(f"ratewright.{module}"), name))
        assert f"`{name}`" in quick_start
