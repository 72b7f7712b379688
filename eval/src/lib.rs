//! The fast evaluator for the ℵ calculus.
