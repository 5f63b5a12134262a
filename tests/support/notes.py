"""Technical notes in their published layouts, with invented numbers."""

TN14 = """Title: NASA GSFC SLR C20 and C30 solutions
Version: 3 (see Notes)
Date created: 9 Jul 2012
Data span: 1 Feb 2012 - 20 Mar 2012 (beginning of solution)
Notes:
   AOD1B RL06 model applied
   C20 is zero tide
Constants:
         GM: 0.3986004415E+06 (km^3/s^2)
          R: 6378.1363 (km)
Product:
55958.0 2012.0847  -4.8416940000000E-04  1.0000  0.1500                   NaN     NaN     NaN 55987.0 2012.1639
55987.0 2012.1639  -4.8416952500000E-04 -0.2500  0.1600   9.5717000000000E-07  0.1000  0.3000 56018.0 2012.2486
56006.0 2012.2158  -4.8416970000000E-04 -2.0000  0.1700   9.5714000000000E-07 -0.2000  0.4000 56037.0 2012.3005
"""
TN11 = """GRACE Technical Note 11

TITLE: C20 from laser ranging, for GRACE RL06.
UPDATE HISTORY: Created September 4, 2019 - last month reported is August 2019.
PRODUCT:

52275.0 2002.0000  -4.8416940000D-04   1.0000   0.3500  52306.0 2002.0849
52306.0 2002.0849  -4.8416960000D-04  -1.0000   0.4000  52334.0 2002.1615
"""
TN13 = """GRACE Technical Note 13

TITLE:
\tDegree 1 from GRACE and GRACE-FO RL0602 solutions.
        Last reported data point: 16-Feb-2020.
UPDATE HISTORY:
        Created/updated 03-Jul-2020 18:38:21.
AUTHOR:
\tJet Propulsion Laboratory (JPL)
      key_name              : GRCOF2
end of header ==========
GRCOF2    1   0 +5.000000000e-10 +0.000000000e+00 +4.0000e-11 +0.0000e+00 20191213.0000 20200113.1200
GRCOF2    1   1 +2.000000000e-10 -6.000000000e-11 +4.5000e-11 +5.0000e-11 20191213.0000 20200113.1200
GRCOF2    1   0 +4.000000000e-10 +0.000000000e+00 +4.0000e-11 +0.0000e+00 20200201.0000 20200301.0000
GRCOF2    1   1 +1.000000000e-10 -8.000000000e-11 +4.5000e-11 +5.0000e-11 20200201.0000 20200301.0000
"""


def tn11():
    return {"TN-11_C20_SLR.txt": TN11.encode()}


def tn13(name="TN-13_GEOC_CSR_RL0602.txt"):
    return {name: TN13.encode()}


def tn14():
    return {"TN-14_C30_C20_GSFC_SLR.txt": TN14.encode()}
