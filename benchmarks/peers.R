# The studies in studies/, as plain R. Usage: Rscript peers.R NAME COUNT. Prints seconds a replication.
set.seed(1)
n <- 50; r <- 45
draw <- function() log(cumsum(rexp(r) / (n:(n - r + 1))))
loglik <- function(m, s, y) { z <- (y - m) / s; e <- exp(z); sum(z - e) - (n - r) * e[r] - r * log(s) }

mle <- function() {
  y <- draw()
  optim(c(mean(y), 0), function(p) -loglik(p[1], exp(p[2]), y), method = "BFGS", hessian = TRUE)
}

chain <- function() {
  y <- draw()
  density <- function(p) if (p[2] > 0) loglik(p[1], p[2], y) - p[1]^2 / 2 + 3 * log(p[2]) - 4 * p[2] else -Inf
  moves <- matrix(rnorm(20000, sd = c(0.15, 0.12)), 2); bars <- matrix(-rexp(20000), 2)
  here <- c(0, 1); height <- density(here); total <- 0
  for (i in 1:10000) {
    for (j in 1:2) {
      there <- here; there[j] <- there[j] + moves[j, i]
      tried <- density(there)
      if (tried - height > bars[j, i]) { here <- there; height <- tried }
    }
    total <- total + here
  }
  total / 10000
}

typed_chain <- function() {
  y <- log(expm1(exp(draw()) / 1.5)) / 2
  density <- function(p) {
    if (any(p <= 0)) return(-Inf)
    rise <- log1p(exp(p[1] * y))
    (r + 1) * log(p[1] * p[2]) + p[1] * sum(y) - (p[2] + 1) * sum(rise) - (n - r) * p[2] * rise[r] - sum(p)
  }
  moves <- matrix(rnorm(20000, sd = c(0.24, 0.23)), 2); bars <- -rexp(10000)
  here <- c(2, 1.5); height <- density(here); total <- 0
  for (i in 1:10000) {
    there <- here + moves[, i]; tried <- density(there)
    if (tried - height > bars[i]) { here <- there; height <- tried }
    total <- total + here
  }
  total / 10000
}

plan <- c(11, rep(1, 14))
adaptive <- function(p) {
  gaps <- rexp(15); x <- left <- numeric(15); alive <- 40; h <- 0
  for (i in 1:15) {
    h <- h + gaps[i] / alive
    x[i] <- (p[2] / -log1p(-exp(-h)))^(1 / p[1])
    left[i] <- if (i == 15) alive - 1 else plan[i] * (x[i] < 1.5)
    alive <- alive - 1 - left[i]
  }
  cbind(log(x), left)
}
refit <- function(d, from) exp(optim(log(from), function(q) {
  e <- exp(q[2] - exp(q[1]) * d[, 1])
  -sum(q[1] + log(e) - e + d[, 2] * log1p(-exp(-e)))
}, method = "BFGS")$par)
bootstrap <- function() {
  fitted <- refit(adaptive(c(1.5, 0.75)), c(1.5, 0.75))
  apply(sapply(1:1000, function(b) refit(adaptive(fitted), fitted)), 1, quantile, c(0.025, 0.975))
}

stress <- rep(c(0, 0.5, 1), each = 20)
regression <- function() {
  life <- rweibull(60, 2, exp(1 - stress))
  survival::survreg(survival::Surv(pmin(life, 3), life <= 3) ~ stress)
}

# With known causes the likelihood splits into one censored fit for each.
competing_risks <- function() {
  first <- rweibull(60, 1.5, 2); second <- rweibull(60, 3, 1.5)
  life <- pmin(first, second); end <- sort(life)[50]
  for (own in list(first, second)) survival::survreg(survival::Surv(pmin(life, end), own == life & life <= end) ~ 1)
}

three_parameters <- function() {
  x <- qweibull(sqrt(sort(runif(200))[1:180]), 1.5)
  optim(log(c(2, 1.5, 1)), function(q) {
    p <- exp(q); below <- pweibull(x, p[2], p[3], log.p = TRUE)
    -sum(q[1] + (p[1] - 1) * below + dweibull(x, p[2], p[3], log = TRUE)) - 20 * log(-expm1(p[1] * below[180]))
  }, method = "BFGS", hessian = TRUE)
}

# Those of everyday.gum. Each climbs once from the truth, on the log scale.
ascend <- function(loglik, truth) {
  optim(log(truth), function(p) tryCatch(-loglik(exp(p)), error = function(fault) Inf), method = "BFGS")
}

by_hazard <- function() {
  x <- sort(pmin(rexp(60)^(1 / 3), (1 + rexp(60))^2 - 1))[1:45]
  at_risk <- c(rep(1, 44), 16)
  ascend(function(p) {
    hazard <- function(t) p[1] * t^2 + p[2] / sqrt(1 + t)
    sum(log(hazard(x)) - at_risk * vapply(x, function(t) integrate(hazard, 0, t)$value, 0))
  }, c(3, 0.5))
}

by_integral <- function() {
  x <- exp(sort(rlogis(60))[1:45] / 2)
  ascend(function(p) {
    pdf <- function(t) p[1] / p[2] * (t / p[2])^(p[1] - 1) / (1 + (t / p[2])^p[1])^2
    sum(log(pdf(x))) + 15 * suppressWarnings(log1p(-integrate(pdf, 0, x[45], stop.on.error = FALSE)$value))
  }, c(2, 1))
}

by_density <- function() {
  x <- sqrt(sort(rgamma(60, ifelse(runif(60) < 1 / 3, 1, 3)))[1:45])
  ascend(function(p) {
    pdf <- function(t) p[1] * p[2]^3 / (p[2]^2 + 2) * (1 + t^(2 * p[1])) * t^(p[1] - 1) * exp(-p[2] * t^p[1])
    sum(log(pdf(x))) + 15 * suppressWarnings(log1p(-integrate(pdf, 0, x[45], stop.on.error = FALSE)$value))
  }, c(2, 1))
}

four_parameters <- function() {
  u <- runif(150)^(1 / 1.5)
  x <- sqrt(log1p(2 * u / (1 - u)))
  try(silent = TRUE, ascend(function(p) {
    z <- (x / p[4])^p[3]; odds <- expm1(z)
    sum(log(p[1] * p[2] * p[3] * z / x) + z + (p[2] - 1) * log(odds) - (p[2] + 1) * log(p[1] + odds))
  }, c(2, 1.5, 2, 1)))
}

# Lindley's approximation on the log scale, with every derivative by central differences.
entropy <- function() {
  x <- sqrt(pmax(rexp(40), rexp(40)))
  log_pdf <- function(t, p) { z <- p[2] * t^p[1]; log(2 * p[1] * z / t) - z + log(-expm1(-z)) }
  height <- function(q) sum(log_pdf(x, exp(q)))
  shannon <- function(q) integrate(function(t) { l <- log_pdf(t, exp(q)); ifelse(is.finite(l), -l * exp(l), 0) }, 0, Inf)$value
  top <- ascend(function(p) height(log(p)), c(2, 1))$par
  spread <- solve(-optimHess(top, height)); axes <- t(chol(spread)); h <- 0.05
  along <- function(f, axis, from = top) c(f(from - h * axes[, axis]), f(from + h * axes[, axis]))
  bend <- function(from) sum(along(height, 1, from), along(height, 2, from), -4 * height(from)) / h^2
  centre <- shannon(top)
  centre + sum(sapply(1:2, function(axis) {
    sides <- along(shannon, axis)
    pull <- diff(along(function(q) sum(2 * q - exp(q)) + bend(q) / 2, axis)) / (2 * h)
    (sum(sides) - 2 * centre) / (2 * h^2) + diff(sides) / (2 * h) * pull
  }))
}

prediction <- function() {
  x <- sort(rweibull(25, 1.5))[1:15]
  height <- function(q) {
    p <- exp(q)
    sum(dweibull(x, p[1], p[2], TRUE)) - 10 * (x[15] / p[2])^p[1] + 2 * sum(q) - sum(p)
  }
  here <- c(0.4, 0); top <- height(here); draws <- matrix(0, 2, 10000)
  moves <- matrix(rnorm(20000, sd = 0.3), 2); bars <- -rexp(10000)
  for (i in 1:10000) {
    tried <- height(here + moves[, i])
    if (tried - top > bars[i]) { here <- here + moves[, i]; top <- tried }
    draws[, i] <- exp(here)
  }
  later <- sort(draws[2, ] * ((x[15] / draws[2, ])^draws[1, ] + rexp(10000, 10))^(1 / draws[1, ]))
  c(mean(later), min(diff(later, lag = 9500)))
}

flood_moments <- function() {
  y <- log10(10^(3 + 0.05 * (rgamma(50, 16) - 16)))
  spread <- sqrt(mean((y - mean(y))^2)); skew <- mean((y - mean(y))^3) / spread^3
  10^(mean(y) + spread * (skew / 2 * qgamma(0.99, 4 / skew^2, lower.tail = skew > 0) - 2 / skew))
}

arguments <- commandArgs(trailingOnly = TRUE)
once <- get(arguments[1]); count <- as.integer(arguments[2])
invisible(suppressWarnings(once()))
cat(system.time(suppressWarnings(for (i in 1:count) once()))[["elapsed"]] / count)
