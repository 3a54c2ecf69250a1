"""What runs any flow: stages, their runner, snapshots, the audit trail, Prefect and Dask. It knows no ratemaking."""
