// The slit trapezoid in quadrilaterals: eight structured blocks around the slit.
// gmsh -2 slit_quadrilaterals.geo
levels[] = {-1, 3, 3.4, 5};
For j In {0:3}
  half = 5 - (levels[j] + 1) / 3;
  inner = (j == 0) ? 2.5 : ((j == 3) ? 1.75 : 2);
  Point(4*j + 1) = {-half, levels[j], 0}; Point(4*j + 2) = {-inner, levels[j], 0};
  Point(4*j + 3) = {inner, levels[j], 0}; Point(4*j + 4) = {half, levels[j], 0};
  For i In {1:3}
    Line(4*j + i) = {4*j + i, 4*j + i + 1};
    Transfinite Curve{4*j + i} = (i == 2) ? 7 : 4;
  EndFor
EndFor
rows[] = {7, 2, 4};
For j In {0:2}
  For i In {1:4}
    Line(100 + 4*j + i) = {4*j + i, 4*j + i + 4};
    Transfinite Curve{100 + 4*j + i} = rows[j];
  EndFor
  For i In {1:3}
    If (i != 2 || j != 1)
      k = 4*j + i;
      Curve Loop(k) = {k, 101 + k, -(k + 4), -(100 + k)};
      Plane Surface(k) = {k}; Transfinite Surface{k}; Recombine Surface{k};
    EndIf
  EndFor
EndFor
Physical Curve("outer", 1) = {1:3, 13:15, 101, 105, 109, 104, 108, 112};
Physical Curve("slit", 2) = {6, 10, 106, 107};
Physical Surface("medium", 1) = Surface{:};
