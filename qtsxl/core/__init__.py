"""What a model is: input kinds, measures, formulas, the registry and errors."""
