"""The app in the browser. `work` has its state and calls the library; `screens` and `widgets` only show it."""
