namespace EffectsTests;

/// <summary>Stands in for the standard streams until it is disposed.</summary>
internal sealed class CapturedConsole : IDisposable
{
    private readonly (TextReader In, TextWriter Out, TextWriter Error) _real = (Console.In, Console.Out, Console.Error);
    private readonly StringWriter _output = new() { NewLine = "\n" };
    private readonly StringWriter _error = new() { NewLine = "\n" };

    public CapturedConsole(string input = "") => Set(new StringReader(input), _output, _error);

    public string Output => _output.ToString();

    public string Error => _error.ToString();

    public void Dispose() => Set(_real.In, _real.Out, _real.Error);

    private static void Set(TextReader input, TextWriter output, TextWriter error)
    {
        Console.SetIn(input);
        Console.SetOut(output);
        Console.SetError(error);
    }
}
