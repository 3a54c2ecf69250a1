"""The keys by which tables are joined."""

CLASS = ["state", "class_code"]
PART = ["state", "part"]
YEAR = ["state", "policy_year"]
RISK = ["state", "risk_id"]
CLASS_PART = ["state", "class_code", "part"]
CLASS_YEAR = ["state", "class_code", "policy_year"]
PART_YEAR = ["state", "part", "policy_year"]
STATE = ["state"]
COMPANY = ["state", "company"]
