"""What is known of particular tools: one file each. ``recognise.formats`` lists them."""
