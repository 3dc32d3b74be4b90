# What R says about a series. Called through rpy2 by answers.py.

describe <- function(model) {
  ahead <- suppressWarnings(predict(model, n.ahead = 6))
  list(
    params = coef(model),
    stderr = suppressWarnings(sqrt(diag(as.matrix(model$var.coef)))),
    sigma2 = model$sigma2, loglik = model$loglik, aic = model$aic,
    residuals = c(residuals(model)), forecast = c(ahead$pred), forecast_stderr = c(ahead$se)
  )
}

# With `polish`, R's climb is not cut short by its default stopping rule.
estimate <- function(y, p, q, mean, method, polish) {
  control <- if (polish) list(reltol = 1e-14, maxit = 2000) else list()
  model <- tryCatch(
    suppressWarnings(do.call(arima, list(
      y, c(p, 0, q), include.mean = mean, method = method,
      SSinit = "Rossignol2011", optim.control = control
    ))),
    error = function(problem) NULL
  )
  if (is.null(model)) list() else describe(model)
}

at_parameters <- function(y, p, q, mean, parameters) {
  describe(arima(
    y, c(p, 0, q), include.mean = mean, fixed = parameters, method = "ML",
    transform.pars = FALSE, SSinit = "Rossignol2011"
  ))
}

two_step <- function(y, p, q, knots, order) {
  w <- seq_along(y) / length(y)
  basis <- splines::bs(
    w, knots = seq_len(knots) / (knots + 1), degree = order - 1, Boundary.knots = c(0, 1)
  )
  trend <- unname(fitted(lm(y ~ basis)))
  c(estimate(y - trend, p, q, FALSE, "CSS-ML", TRUE), list(trend = trend))
}
