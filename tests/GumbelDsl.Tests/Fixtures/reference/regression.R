# Writes regression-rows.csv and regression.tsv: random designs, and what R's survival package makes of them.
library(survival)
set.seed(29)
pool <- c("age", "line", "factor(site)", "log(load)", "I(1 / load)", "age * line", "age:line", "line:factor(site)")
families <- c(weibull = "scale", lognormal = "mu", loglogistic = "scale", exponential = "rate")
rows <- NULL
found <- NULL
for (design in 1:12) {
  n <- sample(70:110, 1)
  d <- data.frame(design, age = sample(20:70, n, TRUE), line = sample(c("a", "b", "c"), n, TRUE),
                  site = sample(1:2, n, TRUE), load = round(runif(n, 1, 9), 1))
  life <- rweibull(n, runif(1, 0.8, 3), exp(4 - 0.02 * d$age + 0.3 * (d$line == "b") - 0.2 * log(d$load)))
  limit <- runif(n, 10, 90)
  d$hours <- ceiling(pmin(life, limit) * 2) / 2
  d$failed <- as.integer(life <= limit)
  family <- names(families)[design %% 4 + 1]
  terms <- paste(sample(pool, sample(1:4, 1)), collapse = " + ")
  fit <- survreg(as.formula(paste("Surv(hours, failed) ~", terms)), d, dist = family, rel.tolerance = 1e-13)
  fit$coefficients[is.na(fit$coefficients)] <- 0
  at <- predict(fit, d[1, ], type = "quantile", p = 0.1, se.fit = TRUE)
  curve <- survfit(Surv(hours, failed) ~ 1, d[d$line == "b", ])
  area <- summary(curve, rmean = 15)$table
  found <- rbind(found, data.frame(
    design, model = sprintf("%s(%s ~ %s)", family, families[family], terms), loglik = fit$loglik[2],
    b10 = at$fit, se = at$se.fit, rank = survdiff(Surv(hours, failed) ~ line, d)$chisq,
    survival = summary(curve, 10)$surv, greenwood = summary(curve, 10)$std.err,
    area = area["rmean"], area_se = area["se(rmean)"], quartile = quantile(curve, 0.25)$quantile))
  rows <- rbind(rows, d)
}
write.csv(rows, "regression-rows.csv", row.names = FALSE, quote = FALSE)
write.table(found, "regression.tsv", sep = "\t", row.names = FALSE, col.names = FALSE, quote = FALSE)
