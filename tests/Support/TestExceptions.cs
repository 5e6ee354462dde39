namespace Stm.Testing;

// Three unrelated exception types.
internal sealed class AException : Exception;

internal sealed class BException : Exception;

internal sealed class CException : Exception;
