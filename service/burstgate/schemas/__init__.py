"""The bodies of requests and replies, for the service and its clients alike. They need pydantic alone."""
