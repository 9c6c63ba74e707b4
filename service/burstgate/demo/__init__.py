"""A throwaway service with a live link and made-up traffic, to show admission at work."""
