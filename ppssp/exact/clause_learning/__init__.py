"""Lazy clause generation (Ohrimenko, Stuckey and Codish 2009; for the RCPSP, Schutt and others 2011)."""
