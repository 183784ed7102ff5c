# Writes survreg-data.csv (made up) and survreg.csv, the fits of R's survival package to it. Run it in this folder.
library(survival)
set.seed(1)
n <- 120
d <- data.frame(year = sample(1950:2020, n, TRUE), kelvin = sample(c(380, 400, 430), n, TRUE),
                load = round(rlnorm(n), 3), maker = sample(c("north", "south", "west"), n, TRUE),
                w = round(runif(n, 0.3, 3), 2))
life <- rweibull(n, 1.7, exp(-22 + 0.008 * d$year + 4000 / d$kelvin - 0.3 * d$load + 0.5 * (d$maker == "south")))
limit <- runif(n, 5, 200)
d$time <- round(pmin(life, limit), 3)
d$failed <- as.integer(life <= limit)
d$lower <- ifelse(life < 8, NA, pmin(8 * floor(life / 8), 96))
d$upper <- ifelse(life > 96, NA, 8 * ceiling(life / 8))
write.csv(d, "survreg-data.csv", row.names = FALSE, quote = FALSE)

right <- Surv(d$time, d$failed)
tight <- survreg.control(rel.tolerance = 1e-13, maxiter = 200)
full <- right ~ year + I(1 / kelvin) + load + maker
fits <- list(
  weibull = survreg(full, d, control = tight),
  lognormal = survreg(full, d, dist = "lognormal", control = tight),
  loglogistic = survreg(full, d, dist = "loglogistic", control = tight),
  normal = survreg(full, d, dist = "gaussian", control = tight),
  exponential = survreg(full, d, dist = "exponential", control = tight),
  weighted = survreg(full, d, weights = w, control = tight),
  inspected = survreg(update(full, Surv(lower, upper, type = "interval2") ~ .), d, control = tight),
  strata = survreg(update(full, ~ . + strata(maker)), d, control = tight))
rows <- lapply(names(fits), function(name) {
  fit <- fits[[name]]
  data.frame(design = name, target = paste0("b", 0:5), estimate = coef(fit), se = sqrt(diag(vcov(fit)))[1:6],
             loglik = fit$loglik[2])
})
write.csv(do.call(rbind, rows), "survreg.csv", row.names = FALSE, quote = FALSE)
