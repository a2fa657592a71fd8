"""`two-pillar`: overlapping generations with a pay-as-you-go pillar and a funded one."""
