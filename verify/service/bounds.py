"""How much the service takes on. Variables raise the limits that real use could meet."""

from cwverify.common.inputs.size_limits import Limit

UPLOAD = Limit("CWVERIFY_MAX_UPLOAD_MB", 16, "MB", "Record fewer cases at a time")
REQUEST = Limit("CWVERIFY_MAX_REQUEST_MB", 1, "MB", "Send less at a time")
JOB_TIME = Limit("CWVERIFY_MAX_JOB_SECONDS", 60, "seconds", "Ask for less, use the command line")
JOB_MEMORY = Limit("CWVERIFY_MAX_JOB_MB", 2000, "MB", "Ask for less, use the command line")

UPLOAD_SECONDS = 60.0
CONNECTIONS = 256
WAITING_JOBS = 16
VERSIONS_SHOWN = 500
