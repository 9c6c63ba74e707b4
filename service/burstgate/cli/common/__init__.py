"""What the verbs share. Only ``service`` and ``local`` are slow to import, and ``Run`` loads them on use."""
