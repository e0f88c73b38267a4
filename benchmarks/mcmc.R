# The samplers of simlib.mcmc as plain R loops, the way course notes write them, on the two hills.
log_f <- function(v) -(v[1]^2 * v[2]^2 + v[1]^2 + v[2]^2 - 8 * v[1] - 8 * v[2]) / 2
grad <- function(v) c(4 - v[1] * v[2]^2 - v[1], 4 - v[2] * v[1]^2 - v[2])

random_walk <- function(x, n, scale) {
  draws <- matrix(0, n, 2)
  log_fx <- log_f(x)
  for (t in 1:n) {
    y <- x + scale * rnorm(2)
    log_fy <- log_f(y)
    if (log(runif(1)) < log_fy - log_fx) { x <- y; log_fx <- log_fy }
    draws[t, ] <- x
  }
  draws
}

# Log-normal steps on Gamma(3, 1).
hastings <- function(x, n) {
  log_gamma <- function(x) 2 * log(x) - x
  log_q <- function(y, x) -log(y / x)^2 / 2 - log(y)
  draws <- numeric(n)
  log_fx <- log_gamma(x)
  for (t in 1:n) {
    y <- x * exp(rnorm(1))
    log_fy <- log_gamma(y)
    if (log(runif(1)) < log_fy - log_fx + log_q(x, y) - log_q(y, x)) { x <- y; log_fx <- log_fy }
    draws[t] <- x
  }
  draws
}

independence <- function(x, n) {
  log_w <- function(v) log_f(v) + sum((v - 2)^2) / 8
  draws <- matrix(0, n, 2)
  log_wx <- log_w(x)
  for (t in 1:n) {
    y <- rnorm(2, 2, 2)
    log_wy <- log_w(y)
    if (log(runif(1)) < log_wy - log_wx) { x <- y; log_wx <- log_wy }
    draws[t, ] <- x
  }
  draws
}

adaptive <- function(x, n) {
  draws <- matrix(0, n, 2)
  log_fx <- log_f(x)
  mu <- x; sigma <- matrix(0, 2, 2); ridge <- diag(1e-6, 2)
  for (t in 1:n) {
    y <- x + if (t <= 100) rnorm(2) else 2.38 / sqrt(2) * drop(rnorm(2) %*% chol(sigma + ridge))
    log_fy <- log_f(y)
    if (log(runif(1)) < log_fy - log_fx) { x <- y; log_fx <- log_fy }
    draws[t, ] <- x
    gamma <- 1 / (t + 1); gap <- x - mu
    mu <- mu + gamma * gap
    sigma <- (1 - gamma) * (sigma + gamma * tcrossprod(gap))
  }
  draws
}

ula <- function(x, n, h) {
  draws <- matrix(0, n, 2)
  for (t in 1:n) {
    x <- x + h / 2 * grad(x) + sqrt(h) * rnorm(2)
    draws[t, ] <- x
  }
  draws
}

mala <- function(x, n, h, limit = Inf) {
  drifted <- function(x) { g <- grad(x); x + h / 2 * g * min(1, limit / sqrt(sum(g^2))) }
  draws <- matrix(0, n, 2)
  log_fx <- log_f(x); centre_x <- drifted(x)
  for (t in 1:n) {
    y <- centre_x + sqrt(h) * rnorm(2)
    log_fy <- log_f(y); centre_y <- drifted(y)
    log_ratio <- log_fy - log_fx + (sum((y - centre_x)^2) - sum((x - centre_y)^2)) / (2 * h)
    if (log(runif(1)) < log_ratio) { x <- y; log_fx <- log_fy; centre_x <- centre_y }
    draws[t, ] <- x
  }
  draws
}

hmc <- function(x, n, epsilon, leaps) {
  draws <- matrix(0, n, 2)
  log_fx <- log_f(x); g_x <- grad(x)
  for (t in 1:n) {
    p0 <- rnorm(2)
    y <- x; p <- p0; g <- g_x
    for (leap in 1:leaps) {
      p <- p + epsilon / 2 * g
      y <- y + epsilon * p
      g <- grad(y)
      p <- p + epsilon / 2 * g
    }
    log_fy <- log_f(y)
    if (isTRUE(log(runif(1)) < log_fy - log_fx + (sum(p0^2) - sum(p^2)) / 2)) { x <- y; log_fx <- log_fy; g_x <- g }
    draws[t, ] <- x
  }
  draws
}

turned <- function(a, b, direction) {
  span <- direction * (b$x - a$x)
  sum(span * a$p) < 0 || sum(span * b$p) < 0
}

grow <- function(s, epsilon, depth, h0) {
  if (depth == 0) {
    p <- s$p + epsilon / 2 * s$g
    x <- s$x + epsilon * p
    g <- grad(x)
    p <- p + epsilon / 2 * g
    error <- sum(p^2) / 2 - log_f(x) - h0
    return(list(path = list(list(x = x, p = p, g = g)), errors = error, usable = isTRUE(error <= 1000)))
  }
  first <- grow(s, epsilon, depth - 1, h0)
  if (!first$usable) return(first)
  second <- grow(first$path[[length(first$path)]], epsilon, depth - 1, h0)
  path <- c(first$path, second$path)
  usable <- second$usable && !turned(path[[1]], path[[length(path)]], epsilon)
  list(path = path, errors = c(first$errors, second$errors), usable = usable)
}

nuts <- function(x, n, epsilon) {
  draws <- matrix(0, n, 2)
  chosen <- list(x = x, g = grad(x))
  for (t in 1:n) {
    chosen$p <- rnorm(2)
    left <- right <- chosen
    weight <- 1; h0 <- sum(chosen$p^2) / 2 - log_f(chosen$x)
    for (depth in 0:9) {
      forward <- runif(1) < 0.5
      new <- if (forward) grow(right, epsilon, depth, h0) else grow(left, -epsilon, depth, h0)
      if (!new$usable) break
      weights <- cumsum(exp(-new$errors)); total <- weights[2^depth]
      if (runif(1) * weight <= total) chosen <- new$path[[which.max(weights >= runif(1) * total)]]
      weight <- weight + total
      if (forward) right <- new$path[[2^depth]] else left <- new$path[[2^depth]]
      if (turned(left, right, 1)) break
    }
    draws[t, ] <- chosen$x
  }
  draws
}
