// S(t)f(.) for TMB, on the logit scale.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(released);
  DATA_MATRIX(recoveries);
  DATA_UPDATE(recoveries);  // new counts need no new tape
  PARAMETER_VECTOR(logit_S);
  PARAMETER(logit_f);
  vector<Type> S = invlogit(logit_S);
  Type f = invlogit(logit_f), loglik = 0;
  for (int i = 0; i < recoveries.rows(); i++) {
    Type alive = 1, rest = 1, never = released(i);
    for (int j = i; j < recoveries.cols(); j++) {
      if (j > i) alive *= S(j - 1);
      loglik += recoveries(i, j) * log(alive * f);
      rest -= alive * f;
      never -= recoveries(i, j);
    }
    loglik += never * log(rest);
  }
  return -loglik;
}
