from bluecrab._analyses.checks.mortality import check as check
