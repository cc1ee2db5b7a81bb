# Usage: Rscript check_posterior.R FOLDER. posterior loads the draws of `shmc sample`, and agrees with its summary to 0.1%.

folder <- commandArgs(trailingOnly = TRUE)[1]
draws <- posterior::as_draws_df(read.csv(file.path(folder, "draws.csv"), check.names = FALSE))
ours <- read.csv(file.path(folder, "summary.csv"))
theirs <- posterior::summarise_draws(draws, mean = mean, error = posterior::mcse_mean, rhat = posterior::rhat,
                                     ess_bulk = posterior::ess_bulk, ess_tail = posterior::ess_tail)
stopifnot(identical(ours$variable, theirs$variable))

keys <- c("mean", "error", "rhat", "ess_bulk", "ess_tail")
ours <- unlist(ours[keys], use.names = FALSE)
theirs <- unlist(lapply(theirs[keys], as.numeric), use.names = FALSE)
stopifnot(identical(is.na(ours), is.na(theirs)))
largest <- max(abs(ours / theirs - 1), na.rm = TRUE)
cat("posterior", format(packageVersion("posterior")), ": the largest of", sum(!is.na(ours)),
    "relative differences is", largest, "\n")
stopifnot(largest < 1e-3)
