"""The names and scales that writing and reading CAP share."""

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
PROFILE = "bongsu:1"  # in <code>: the version of the names below

# CAP leaves each valueName to the sender.
EVENT_CODE = "bongsu:event"
REGION_CODE = "bongsu:region"
PARAMETER = "bongsu:"  # followed by the name of a field of the radio's record

# For each bearer that has priorities, the highest that a severity stands for, in rising order.
PRIORITIES = {
    "dmb": {"Unknown": 0, "Moderate": 1, "Severe": 2, "Extreme": 3},
    "cable": {"Minor": 3, "Moderate": 7, "Severe": 11, "Extreme": 15},
}
