using System.Text;
using System.Text.RegularExpressions;
using Spectre.Console;

namespace Router.Tests;

/// <summary>Standard output, as a pipe or as a terminal, that a test can read while it is written.</summary>
internal sealed class Screen : StringWriter, IAnsiConsoleOutput
{
    public Screen() => Writer = Synchronized(this);

    public TextWriter Writer { get; }

    public bool IsTerminal { get; set; }

    public int Width => 80;

    public int Height => 24;

    public string Text
    {
        get
        {
            // A synchronized writer locks itself.
            lock (Writer)
            {
                return ToString();
            }
        }
    }

    public Task Shows(string pattern) => Patience.OnThread(() => Patience.Until(() => Regex.IsMatch(Text, pattern)));

    public void SetEncoding(Encoding encoding) => throw new NotSupportedException();
}
