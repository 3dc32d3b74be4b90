# What R says about a model with any of arima's features. Called through rpy2 by test_models.py.

run <- function(y, order, seasonal, xreg, fixed, method, exact, polish) {
  n <- length(y)
  steps <- nrow(xreg) - n
  y[is.nan(y)] <- NA
  fixed[is.nan(fixed)] <- NA
  past <- if (ncol(xreg)) xreg[1:n, , drop = FALSE]
  future <- if (ncol(xreg)) xreg[-(1:n), , drop = FALSE]
  # R's differencing is the more nearly exact, the larger kappa is and the lower the level.
  level <- if (exact && order[2] + seasonal[2] > 0) y[!is.na(y)][1] else 0
  options <- if (exact && seasonal[4] < 50) list(SSinit = "Rossignol2011") # slow for long periods
  # A large kappa also makes rounding error, which would spoil the Hessian of a fit.
  if (exact && !polish) options$kappa <- 1e9
  if (polish) options$optim.control <- list(reltol = 1e-11, maxit = 1000)
  model <- tryCatch(suppressWarnings(do.call(arima, c(list(
    y - level, order, list(order = seasonal[1:3], period = seasonal[4]), xreg = past,
    fixed = fixed, method = method, transform.pars = anyNA(fixed)
  ), options))), error = function(problem) NULL)
  if (is.null(model)) return(list())
  ahead <- suppressWarnings(predict(model, n.ahead = steps, newxreg = future))
  list(
    params = c(numeric(), coef(model)), covariance = c(numeric(), model$var.coef),
    sigma2 = model$sigma2, loglik = model$loglik, aic = model$aic, nobs = model$nobs,
    residuals = tail(c(residuals(model)), 8),
    forecast = level + c(ahead$pred), forecast_stderr = c(ahead$se)
  )
}
