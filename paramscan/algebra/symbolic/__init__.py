"""SymPy expressions: conversion, exact zero tests, numerical values and text."""
