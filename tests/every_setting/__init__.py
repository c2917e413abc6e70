"""The offices, jobs and cases of test_every_setting.py."""
