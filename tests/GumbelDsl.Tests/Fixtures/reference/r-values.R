# Writes chains.csv and r-values.csv. Needs the packages survival and posterior. Run it in this folder.
library(survival)
out <- list()
put <- function(name, value) out[[name]] <<- sprintf("%.15g", value)

set.seed(4)
chains <- round(sapply(1:4, function(j) exp(0.4 * arima.sim(list(ar = 0.8), 301) + 0.1 * j)), 3)
write.table(chains, "chains.csv", sep = ",", row.names = FALSE, col.names = FALSE)
for (count in c(4, 1)) {
  x <- chains[, 1:count, drop = FALSE]
  put(paste0("rhat", count), posterior::rhat(x))
  put(paste0("bulk", count), posterior::ess_bulk(x))
  put(paste0("tail", count), posterior::ess_tail(x))
  put(paste0("mean", count), posterior::mcse_mean(x))
  put(paste0("q05_", count), posterior::mcse_quantile(x, 0.05))
}

lower <- c(NA, NA, 2, 3, 4.5, 5, 6, 8, 9, 12, 7, 1.5)
upper <- c(2, 4, 2, 5, 4.5, 9, 6, NA, 14, NA, 7, 3)
count <- c(2, 1, 1, 3, 1, 2, 1, 4, 1, 2, 1, 2)
for (dist in c("weibull", "lognormal", "loglogistic", "gaussian", "extreme")) {
  fit <- survreg(Surv(lower, upper, type = "interval2") ~ 1, weights = count, dist = dist, control = survreg.control(rel.tolerance = 1e-13))
  q <- predict(fit, data.frame(one = 1), type = "quantile", p = 0.1, se.fit = TRUE)
  put(paste0(dist, "_loglik"), fit$loglik[1])
  put(paste0(dist, "_q"), q$fit[1])
  put(paste0(dist, "_se"), q$se.fit[1])
}

km <- survfit(Surv(c(2, 3, 3, 3, 5, 6, 8, 8, 11), c(1, 1, 1, 0, 0, 1, 1, 0, 0)) ~ 1)
for (i in seq_along(km$time)) put(paste0("km", km$time[i]), 1 - km$surv[i])
writeLines(paste(names(out), out, sep = ","), "r-values.csv")
