// The section of a gravity dam, in metres, with the reservoir on its left.
h = 4;
Point(1) = {0, 0, 0, h};
Point(2) = {72, 0, 0, h};
Point(3) = {10, 80, 0, h / 3};
Point(4) = {10, 100, 0, h};
Point(5) = {0, 100, 0, h};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 1};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Surface("concrete") = {1};
Physical Curve("rock") = {1};
Physical Curve("water") = {5};
