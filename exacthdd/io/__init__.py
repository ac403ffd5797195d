"""Tables in; versioned JSON in and out."""
