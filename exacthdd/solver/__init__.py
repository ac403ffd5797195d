"""The least weighted sum of |linear forms|: guess, fold, pivot. It knows no depth."""
